"""Phases 1 and 2 of Macro-routing. Start reading at `procedures`.

During a search a place keeps objects such as an `Explorer`, an `Inbox` or a `Transit`. Each stands
in one file with the waves that are addressed to it, and they find it with `place.find`.
"""

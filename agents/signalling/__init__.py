"""Setting paths up as labels, and keeping connections alive through failures.

`router` runs at every router, and `head_end` at a connection's source. `connections` holds them
all, for the operator.
"""

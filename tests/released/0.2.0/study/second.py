def last(candidates, T):
    return range(len(candidates) - T, len(candidates))

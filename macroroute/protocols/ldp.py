"""Label distribution, as in LDP: link-state finds the routes, and each gets a label at each hop."""

from macroroute import Place, Wave

from .link_state import LinkState


class Ldp(LinkState):
    """A router binds a label to each destination, and tells all its neighbours. It keeps all of
    theirs, so after a failure it has the label of the new next hop at once."""

    def run(self, place: Place) -> None:
        super().run(place)
        for table in ("labels", "their labels", "next hops"):
            place.memory.setdefault(table, {})
        self.announce(place, place.memory["labels"])  # a neighbour may be new

    def announce(self, place: Place, labels: dict[str, int]) -> None:
        for link in place.links if labels else ():
            place.send(link, Bindings(place.router, labels))

    def install(self, place: Place, next_hops: dict[str, str]) -> None:
        labels, theirs = place.memory["labels"], place.memory["their labels"]
        unbound = [
            router for router in next_hops if router not in labels and router != place.router
        ]
        labels |= (new := {router: place.new_label() for router in unbound})
        self.announce(place, new)
        place.memory["next hops"] = next_hops
        exits = self.exits(place)
        for router, label in labels.items():
            link = exits.get(next_hops.get(router, ""))
            # A router binds no label to itself, so the one before it pops the label.
            onward = theirs.get(link.peer, {}).get(router) if link else None
            stack = [onward] if onward else []
            place.forward(router, link, stack)
            place.switch(label, link, stack)


class Bindings(Wave):
    """The labels that the sender wants on packets for these destinations."""

    sender: str
    labels: dict[str, int]

    def run(self, place: Place) -> None:
        place.memory["their labels"].setdefault(self.sender, {}).update(self.labels)
        place.memory["protocol"].compute_soon(place)

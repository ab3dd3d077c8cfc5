"""Label operations as OpenFlow rules, and the Ryu app that sends them."""

"""Tables as people and spreadsheets write them, and the sample sheet among them."""

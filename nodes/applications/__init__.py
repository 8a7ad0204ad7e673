"""What runs over any orientation (§2.2): labels, lists, matchings and the cover."""

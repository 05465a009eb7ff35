"""Mutual localization: the search in which robots find out who is who, and agree on a heading."""

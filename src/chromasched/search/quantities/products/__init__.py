"""Whole amounts of products with sizes or any other rule, under any objective."""

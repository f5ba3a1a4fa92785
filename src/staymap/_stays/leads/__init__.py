"""Leads: the few small cells and periods in which a stay can lie, and what to ask of them."""

"""Lasting contacts, served by the engines for ordinary ones."""

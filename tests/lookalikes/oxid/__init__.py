"""A German tea shop in the manner of OXID eShop 4.10 with the Azure theme: no markup.

One departure: the entries of a variant chooser link to the choice, where the real ones leave
that to a script.
"""

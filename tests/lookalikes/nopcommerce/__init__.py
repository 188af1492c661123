"""An American camping shop in the manner of nopCommerce 3.90 with DefaultClean: microdata."""

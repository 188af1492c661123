"""A German bicycle shop in the manner of Shopware 5.2 with the Responsive theme: microdata."""

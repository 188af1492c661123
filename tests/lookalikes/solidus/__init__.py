"""A British stationer in the manner of Solidus 2 with its Skeleton storefront: thin microdata."""

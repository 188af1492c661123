"""A French soap shop in the manner of Sylius 1.11 with its Semantic UI theme: no markup."""

"""A fleet of vehicles divides observation tasks among itself, with no leader."""

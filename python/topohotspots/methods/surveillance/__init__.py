"""After Evangelista and Beskow (2018), Maciejewski et al. (2009)."""

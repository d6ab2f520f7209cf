"""Events and fields, from files and from a script's own data. Every job may use it."""

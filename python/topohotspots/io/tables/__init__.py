"""Any file or data frame as a table of named columns, whatever those may mean."""

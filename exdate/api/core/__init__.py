"""What every operation shares: logins, limits, errors, paging, repeats and the schema."""

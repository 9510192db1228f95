"""What knows nothing of the trade: page parts, spreadsheets, refusals and retries."""

"""From the latest prognoses to a programme, and its report."""

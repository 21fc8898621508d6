"""What every layer needs: array types, limits, time budgets, the cache, numbers and fields."""

"""Finding where functions of time are positive, for many at once. It knows no astronomy."""

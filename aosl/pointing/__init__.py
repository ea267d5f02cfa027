"""The view from a station or a satellite: angles, range, Doppler, and tables of them."""

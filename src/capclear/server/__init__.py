"""The web server. It stores answers and seeds and shows results; the seller and the engine decide everything."""

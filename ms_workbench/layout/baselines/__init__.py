"""Finding baselines, and making lines of them."""

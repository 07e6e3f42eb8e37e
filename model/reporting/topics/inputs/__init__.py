"""A case's inputs."""

"""Publishers, subscribers and message conversion that the nodes share."""

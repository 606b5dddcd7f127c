"""The loop, the incumbent and the workers. They name no algorithm and no objective."""

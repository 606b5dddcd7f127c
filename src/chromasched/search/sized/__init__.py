"""What the parts for single jobs with sizes, allowed machines or groups share."""

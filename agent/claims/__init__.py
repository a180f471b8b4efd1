"""Who does which task: the claims that the fleet holds, and the turns in which they are changed."""

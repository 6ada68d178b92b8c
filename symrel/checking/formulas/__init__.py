"""From a pasted formula to its verdict: read, bind, prove, sample, judge."""

"""All that a proof rests on besides the readers and the DRAT checker. It imports no search.

One argument makes every formula here sound. Each variable has a meaning, and each clause is true of
any plan or line that would belie the claim, when the variables are read by their meanings. So if
the formula has no model, there is no such plan or line. A claim chooses which clauses to state, but
whatever it chooses, they are true.
"""

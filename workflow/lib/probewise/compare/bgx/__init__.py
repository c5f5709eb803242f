"""BGX (Hein et al. 2005): a Bayesian model of raw probe pairs, which is fitted by MCMC.

For a pair on array j, of set g and condition c, with TN a normal that is cut below at 0:

    PM ~ N(S + H, tau_j^2),                MM ~ N(phi S + H, tau_j^2),
    log(S + 1) ~ TN(mu_gc, sigma_gc^2),    log(H + 1) ~ TN(lambda_j, eta_j^2).

S is the specific signal, H the non-specific one, and mu the expression, in natural logs.
"""

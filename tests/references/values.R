# Prints the values that the tests take from R. From the top of the checkout:
#     Rscript tests/references/values.R
# Needs the `survival` package, and shares no code with matdb.

library(survival)
cat(R.version.string, "with survival", format(packageVersion("survival")), "\n")

SPLIT_CYCLES <- 2000

heading <- function(test_file) cat("\n==", test_file, "\n")

show <- function(case, values) {
  cat(case, ": ", paste(names(values), sprintf("%.8g", values), collapse = ", "), "\n", sep = "")
}

# Logs are to base 10. Tests at or above the ultimate strength are static, and are left out.
specimens <- function(stress_max, ratio, cycles, status, ultimate = Inf) {
  kept <- stress_max > 0 & stress_max < ultimate
  data.frame(
    ratio = ratio[kept], cycles = cycles[kept], failed = status[kept] == "failed",
    log_stress = log10(stress_max[kept]), log_ratio = log10((1 - ratio[kept]) / 2),
    log_reversals = log10(2 * cycles[kept])
  )
}

bundled <- function(name) read.csv(sprintf("raw_data/%s.csv", name), check.names = FALSE)

smith <- function(name, ultimate) {
  rows <- bundled(name)
  specimens(rows$`stress_max [ksi]`, rows$stress_ratio, rows$cycles, rows$status, ultimate)
}

# The logarithm of Walker's equivalent amplitude. With gamma 1 it is the amplitude itself.
equivalent <- function(rows, gamma) rows$log_stress + gamma * rows$log_ratio

censored <- function(terms, rows, distribution = "gaussian") {
  formula <- as.formula(paste("Surv(log_reversals, failed) ~", terms))
  survreg(formula, rows, dist = distribution, control = list(rel.tolerance = 1e-12, maxiter = 200))
}

# From log 2N = intercept + slope * log S, to S = sigma_f * (2N)^b.
power_law <- function(intercept, slope) c(sigma_f = 10^(-intercept[[1]] / slope[[1]]), b = 1 / slope[[1]])

line_of <- function(fit) power_law(coef(fit)[1], coef(fit)[2])

walker_of <- function(fit) c(line_of(fit), gamma = coef(fit)[[3]] / coef(fit)[[2]])

likelihood_of <- function(fit) c(scatter_life = fit$scale, log_likelihood = fit$loglik[[2]])

walker <- function(rows) {
  fit <- censored("log_stress + log_ratio", rows)
  c(walker_of(fit), likelihood_of(fit))
}

basquin <- function(rows, gamma = 1) {
  fit <- censored("load", transform(rows, load = equivalent(rows, gamma)))
  c(line_of(fit), likelihood_of(fit))
}

# The recipe of Dowling, Arcari, Calhoun and Moore: the long lives give gamma to the short ones.
split_regression <- function(rows) {
  long <- subset(rows, failed & cycles > SPLIT_CYCLES)
  short <- subset(rows, failed & cycles <= SPLIT_CYCLES)
  first <- walker_of(lm(log_reversals ~ log_stress + log_ratio, long))
  second <- line_of(lm(short$log_reversals ~ equivalent(short, first[["gamma"]])))
  knee <- (second[["sigma_f"]] / first[["sigma_f"]])^(1 / (first[["b"]] - second[["b"]])) / 2
  c(first, sigma_f2 = second[["sigma_f"]], b2 = second[["b"]], knee_cycles = knee,
    long_lives = nrow(long), short_lives = nrow(short))
}

# Given gamma and the load at the knee, a broken line is linear. Those two are searched for,
# from a grid of starts, because the likelihood has many peaks.
broken_line <- function(rows, short_is_flatter) {
  fit_at <- function(at) {
    load <- equivalent(rows, at[["gamma"]]) - at[["knee"]]
    censored("below + above", transform(rows, below = pmin(load, 0), above = pmax(load, 0)))
  }
  loss <- function(at) {
    fit <- fit_at(at)
    flatter <- coef(fit)[["above"]] < coef(fit)[["below"]]
    if (isTRUE(flatter == short_is_flatter)) -fit$loglik[[2]] else Inf
  }
  starts <- expand.grid(gamma = c(0.57, 0.6, 0.63, 0.66), knee = log10(seq(20, 78, by = 2)))
  best_starts <- as.matrix(starts[order(apply(starts, 1, loss))[1:3], ])
  peaks <- apply(best_starts, 1, optim, loss, control = list(reltol = 1e-13, parscale = c(0.1, 0.1)))
  at <- peaks[[which.min(sapply(peaks, `[[`, "value"))]]$par
  fit <- fit_at(at)
  k <- coef(fit)
  c(power_law(k[[1]] - k[["below"]] * at[["knee"]], k[["below"]]), gamma = at[["gamma"]],
    b2 = 1 / k[["above"]], knee_cycles = 10^k[[1]] / 2, likelihood_of(fit))
}

# The normal tolerance factor, for an estimate whose variance is that of `size` observations.
tolerance_factor <- function(reliability, size, freedom) {
  qt(0.95, freedom, ncp = qnorm(reliability) * sqrt(size)) / sqrt(size)
}

heading("tests/fitting/models/stress_life/test_references.py")
xiii <- smith("smith-1965-unnotched", ultimate = 82.5)
show("walker", walker(xiii))
show("weibull", local({
  fit <- censored("log_stress + log_ratio", xiii, "extreme")
  c(walker_of(fit), log_likelihood = fit$loglik[[2]])
}))
show("ols", local({
  fit <- lm(log_reversals ~ log_stress + log_ratio, subset(xiii, failed))
  c(walker_of(fit), scatter_life = sigma(fit))
}))
show("reversed", basquin(subset(xiii, ratio == -1)))
show("pulsating", basquin(subset(xiii, ratio == 0)))
show("split", split_regression(xiii))
show("short knee", broken_line(xiii, short_is_flatter = TRUE))
show("long knee", broken_line(xiii, short_is_flatter = FALSE))
show("1966 plain", walker(smith("smith-1966-unnotched", ultimate = 84)))
show("1966 notched", walker(smith("smith-1966-notched", ultimate = 84)))
show("gamma fixed", basquin(xiii, gamma = 0.5))
show("b fixed", local({
  slope <- 1 / -0.1
  fit <- censored("log_ratio", transform(xiii, log_reversals = log_reversals - slope * log_stress))
  c(power_law(coef(fit)[1], slope), gamma = coef(fit)[[2]] / slope, scatter_life = fit$scale)
}))
show("sigma_f fixed", local({
  fit <- censored("0 + I(log_stress - log10(200)) + log_ratio", xiii)
  c(b = 1 / coef(fit)[[1]], gamma = coef(fit)[[2]] / coef(fit)[[1]], scatter_life = fit$scale)
}))
show("median life at 40 ksi and R = 0", local({
  at <- data.frame(log_stress = log10(40), log_ratio = log10(1 / 2))
  c(cycles = 10^predict(censored("log_stress + log_ratio", xiii), at)[[1]] / 2)
}))

heading("tests/fitting/inference/test_bounds.py")
line <- lm(log10(cycles) ~ log_stress, subset(xiii, ratio == -2))
at <- data.frame(log_stress = log10(25))
centre <- predict(line, at, se.fit = TRUE)
factors <- tolerance_factor(c(R90 = 0.9, R99 = 0.99), (sigma(line) / centre$se.fit)^2, centre$df)
show("lives at 25 ksi and R = -2", 10^(centre$fit[[1]] - c(median = 0, factors) * sigma(line)))
for (band in c("confidence", "prediction")) {
  show(paste(band, "band"), 10^predict(line, at, interval = band)[1, c("lwr", "upr")])
}
show("b", setNames(sort(1 / confint(line)[2, ]), c("lower", "upper")))
show("scatter_life", sigma(line) * sqrt(centre$df / qchisq(c(lower = 0.975, upper = 0.025), centre$df)))
for (property in c("ultimate_strength [psi]", "yield_strength [psi]")) {
  found <- na.omit(bundled("smith-1966-tensile")[[property]])
  factors <- tolerance_factor(c(b_basis = 0.9, a_basis = 0.99), length(found), length(found) - 1)
  show(property, mean(found) - factors * sd(found))
}

heading("tests/fitting/models/strain_life/test_strain_life.py")
zhao_file <- "../shared/data/public/zhao_jiang_7075_t651.csv"
if (file.exists(zhao_file)) {
  MODULUS <- 71700
  PLASTIC_THRESHOLD <- 0.00025
  zhao <- read.csv(zhao_file, check.names = FALSE)
  amplitude <- zhao$`stress_amplitude [MPa]`
  peak <- zhao$`stress_mean [MPa]` + amplitude
  rows <- specimens(peak, 1 - 2 * amplitude / peak, zhao$cycles, zhao$status)
  show("the paper's recipe", split_regression(rows))
  plastic <- zhao$`strain_amplitude [%]` / 100 - amplitude / MODULUS
  measurable <- which(plastic >= PLASTIC_THRESHOLD)
  cyclic <- coef(lm(log10(amplitude[measurable]) ~ log10(plastic[measurable])))
  show("cyclic curve", c(H = 10^cyclic[[1]], n = cyclic[[2]], points = length(measurable)))
} else {
  cat("Not computed:", zhao_file, "is missing\n")
}

"""The words that open a statement in Dynare 5 and 6, grouped by what they mean for a first-order solution."""


def words(text: str) -> frozenset[str]:
    return frozenset(text.split())


DECLARATIONS = words("""
    var varexo varexo_det parameters predetermined_variables trend_var log_trend_var model_local_variable
    change_type
""")
ESTIMATED = words("""
    estimated_params priors estimated_params_init estimated_params_bounds estimated_params_remove
""")

# These change the equations, so a solution without them would be that of another model.
REFUSED = {
    **dict.fromkeys(
        ("ramsey_model", "ramsey_policy", "discretionary_policy"),
        "asks for optimal policy, which dsgefit does not derive. Write the policy's first-order conditions, "
        "or a rule, in the model block and remove this command.",
    ),
    **dict.fromkeys(
        ("model_remove", "model_replace", "var_remove"),
        "is not supported. Edit the model block itself, or choose equations with @#if.",
    ),
}

# Skipping these gives other numbers than Dynare's, if they come before the first stoch_simul.
CONSEQUENTIAL = {
    **dict.fromkeys(
        ("estimation", "method_of_moments"),
        "the parameters keep the file's values, where Dynare would go on with its estimates",
    ),
    "/*": "this comment is never closed, so it hides the rest of the file",
    "osr": "dsgefit does not compute optimal policy, so the rule keeps the file's coefficients",
    "initval_file": "the starting values in that file are not used",
    "homotopy_setup": "Dynare would move the values that it lists to their final ones",
    **dict.fromkeys(
        ("simul", "perfect_foresight_solver", "perfect_foresight_with_expectation_errors_solver",
         "extended_path"),
        "dsgefit gives the first-order stochastic solution, not a perfect-foresight path",
    ),
    "observation_trends": "the trends that it gives the observed variables are not added to them",
    "occbin_solver": "dsgefit gives the solution in which no occasionally binding constraint binds",
}  # fmt: skip

BLOCKS = ESTIMATED | words("""
    model steady_state_model initval endval histval shocks mshocks shock_groups init2shocks epilogue
    osr_params_bounds observation_trends deterministic_trends optim_weights homotopy_setup
    conditional_forecast_paths svar_identification moment_calibration irf_calibration ramsey_constraints
    generate_irfs matched_moments matched_irfs matched_irfs_weights occbin_constraints model_replace
    filter_initial_state heteroskedastic_shocks pac_target_info perfect_foresight_controlled_paths
""")

COMMANDS = (
    DECLARATIONS
    | set(REFUSED)
    | set(CONSEQUENTIAL)
    | words("""
    stoch_simul steady check model_options periods model_info model_diagnostics set_time data varobs varexobs
    unit_root_vars rplot osr_params dynatype dynasave model_comparison save_params_and_steady_state
    write_latex_dynamic_model write_latex_static_model write_latex_original_model
    write_latex_steady_state_model var_model trend_component_model var_expectation_model pac_model dsample
    planner_objective evaluate_planner_objective identification bvar_density bvar_forecast bvar_irf
    dynare_sensitivity sensitivity histval_file forecast shock_decomposition realtime_shock_decomposition
    plot_shock_decomposition initial_condition_decomposition squeeze_shock_decomposition sbvar ms_estimation
    ms_simulation ms_compute_mdd ms_compute_probabilities ms_forecast ms_irf ms_variance_decomposition
    conditional_forecast plot_conditional_forecast markov_switching svar svar_global_identification_check
    external_function calib_smoother smoother2histval perfect_foresight_setup
    perfect_foresight_with_expectation_errors_setup det_cond_forecast compilation_setup prior_function
    posterior_function occbin_setup occbin_write_regimes occbin_graph std corr
    load_params_and_steady_state
""")
)

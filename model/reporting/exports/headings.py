"""The columns of a Plan's tables, as words with units."""

_UNITS = {"_h": "h", "_mwh": "MWh", "_mw": "MW", "_t": "t"}
_MONEY = {
    "cost": "Money spent and penalties",
    "spending": "Money spent",
    "penalties": "Penalties",
    "shortfall_cost": "Penalties",
    "running_cost": "Fuel and running cost",
    "block_charges": "Yearly charges for new plant",
    "carbon_cost": "Carbon price paid",
    "upkeep": "Upkeep of existing plant",
    "subsidies": "Tax credits, taken off the cost",
    "subsidy": "Tax credits on building",
    "investment": "Investment",
    "purchases": "Of the running cost, purchases",
    "sales": "Earned by sales",
}
_WORDS = {
    "probability": "Probability (0 to 1)",
    "clean_share": "Clean share (0 to 1)",
    "blocks": "Units ordered (number)",
    "in_service": "First year in service",
    "shared": "Ordered before the scenarios part",
    "demand_mwh": "Power demand (MWh)",
    "large_load_mwh": "Of which large loads (MWh)",
    "generation_mwh": "Power generated (MWh)",
    "saved_mwh": "Less demand, by the demand side (MWh)",
    "power_mwh": "Power for the grid (MWh)",
    "electric_heat_mwh": "Power turned to heat (MWh)",
    "heat_mwh": "Heat made directly (MWh)",
    "charge_mwh": "Charged into stores (MWh)",
    "discharge_mwh": "Given by stores (MWh)",
    "burnt_in_stores_mwh": "Wasted in stores (MWh)",
    "burnt_in_lines_mwh": "Wasted in lines (MWh)",
    "sent_mwh": "Sent from its zone (MWh)",
    "sent_back_mwh": "Sent back to its zone (MWh)",
    "output_premium_mwh": "Output's worth above the mean price (MWh at that price)",
    "sold_premium_mwh": "Sales' worth above the mean price (MWh at that price)",
    "inflow_mwh": "Inflow that is used (MWh)",
    "spilled_mwh": "Inflow that is spilled (MWh)",
    "storage_mwh": "A store holds, with its parts (MWh)",
    "output_depth_mwh": "Output times how much of its limit is in use (MWh)",
    "sold_depth_mwh": "Sales times how full the connection is (MWh)",
    "imported_emissions_t": "Of the CO₂, imported (t)",
    "missed_clean_mwh": "Short of the clean target (MWh)",
    "unserved_h": "Hours with unserved demand in the dispatch (h)",
    "closed_mw": "Closed early (MW)",
    "emissions_t": "CO₂ (t)",
    "emission_cap_t": "CO₂ cap (t)",
    "excess_emissions_t": "CO₂ over the cap (t)",
}
_WITH_TRADE = {
    "generation_mwh": "Power generated or bought (MWh)",
    "spending": "Money spent, after sales ({})",
}


def heading(column: str, currency: str, trades: bool = False) -> str:
    if trades and column in _WITH_TRADE:
        return _WITH_TRADE[column].format(currency)
    if column in _MONEY:
        return f"{_MONEY[column]} ({currency})"
    suffix = next((suffix for suffix in _UNITS if column.endswith(suffix)), "")
    words = column.removesuffix(suffix).replace("_", " ").capitalize()
    return _WORDS.get(column, f"{words} ({_UNITS[suffix]})" if suffix else words)

namespace TimeSegSim.Analysis.PetriNets;

internal enum Use
{
    /// <summary>Processing, or loaded travel.</summary>
    Work,

    /// <summary>Work that a disturbance interrupted: the paper's t_d.</summary>
    LostWork,

    EmptyTravel,
    Disturbance,
    Setup,

    /// <summary>Repairs, outside planned stops.</summary>
    Breakdown,

    Stop,
}

internal sealed record Component(string Name, Use Use, double Share);

/// <summary>A resource's utilisation, as its own net gives it.</summary>
/// <param name="WorkAllowance">How far approximations may have put its work, lost work included, from the truth. 0 where there are
/// none.</param>
/// <param name="OtherAllowance">The same of the rest: empty travel, set-ups, and repairs that fall in stops.</param>
internal sealed record Forecast(PetriNet Net, IReadOnlyList<Component> Components, double WorkAllowance, double OtherAllowance)
{
    /// <summary>Visits in a unit of time.</summary>
    public double Inflow { get; init; }

    public double Utilization => Components.Sum(component => component.Share);

    public bool IsApproximate => WorkAllowance + OtherAllowance > 0;

    public double Share(Use use) => Components.Where(component => component.Use == use).Sum(component => component.Share);
}

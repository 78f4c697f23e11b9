namespace Rumbo.Balanced.Model;

/// <summary>The values of <see cref="Violation.Rule"/>. Callers match on them, so they must never change.</summary>
internal static class RuleNames
{
    public const string UnknownCustomer = "unknown-customer";
    public const string MissedCustomer = "missed-customer";
    public const string RepeatedCustomer = "repeated-customer";
    public const string MinVehicles = "min-vehicles";
    public const string MaxVehicles = "max-vehicles";
    public const string Capacity = "capacity";
    public const string Window = "window";
    public const string DepotWindow = "depot-window";
    public const string NoRoad = "no-road";
    public const string NoPlan = "no-plan";

    public const string UnknownVehicle = "unknown-vehicle";
    public const string VehicleCount = "vehicle-count";
    public const string Skills = "skills";
    public const string AllowedVehicles = "allowed-vehicles";
    public const string Pinned = "pinned";
    public const string Shift = "shift";
    public const string Departure = "departure";
    public const string MaxDuration = "max-duration";
    public const string MaxDistance = "max-distance";
    public const string MaxStops = "max-stops";
    public const string MaxTravelTime = "max-travel-time";
    public const string Shipment = "shipment";
    public const string Reload = "reload";
    public const string Break = "break";
    public const string MissedBreak = "missed-break";
    public const string BreakLoad = "break-load";

    // These only say why a customer is left out.
    public const string NoRoom = "no-room";
    public const string Penalty = "penalty";
    public const string NotPlanned = "not-planned";
}

namespace Rumbo.Covering.Model;

/// <summary>The names in <see cref="Violation.Rule"/>. Callers match on them, so they never change.</summary>
internal static class Rule
{
    public const string UnknownVehicle = "unknown-vehicle";
    public const string UnknownFacility = "unknown-facility";
    public const string RepeatedVehicle = "repeated-vehicle";
    public const string RepeatedFacility = "repeated-facility";
    public const string MaxDuration = "max-duration";
    public const string NoRoad = "no-road";
}

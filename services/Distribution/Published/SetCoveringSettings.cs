using Rumbo.Hosting.Solving;

namespace Rumbo.Distribution.Published;

/// <summary>The parameters of <see cref="SetCovering"/>, with the thesis's values filled in.</summary>
internal sealed record SetCoveringSettings(int Plans, bool RanksByCost, double BuildingShare)
{
    public static SetCoveringSettings Read(SetCoveringParameters given, Intake intake)
    {
        if (!Enum.IsDefined(given.Criterion)) intake.Faults.Add("setCovering.criterion", $"has no value {(int)given.Criterion}");
        return new(
            (int)intake.Within("setCovering.plans", given.HasPlans ? given.Plans : 100, 1, int.MaxValue),
            given.Criterion == SetCoveringParameters.Types.Criterion.Cost,
            intake.Within("setCovering.buildingShare", given.HasBuildingShare ? given.BuildingShare : 0.25, 0, 1));
    }
}

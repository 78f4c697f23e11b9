using System.CommandLine;
using Google.Protobuf;
using Rumbo.Cli.Commands;
using Rumbo.Formats.Input;

namespace Rumbo.Cli.Families;

/// <summary>Adds the balanced family, whose solution is a front of several plans, to the command line.</summary>
internal sealed class BalancedCommands() : FamilyCommands(new Balanced.BalancedService())
{
    private readonly Flag<int?> maxPlansFlag = Flag.Number<int>(
        "--max-plans",
        "N",
        "Return at most this many plans of the front. Default: 100."
    );

    public override bool SupportsVroom => true;

    public override Flag[] MethodFlags => [maxPlansFlag];

    public override Flag<int?> PlanChoiceFlag { get; } =
        Flag.Number<int>(
            "--plan",
            "N",
            "The plan of the front to show, save and draw. Default: the recommended plan, or all plans in a CSV file."
        );

    public override void SetMethodParameters(IMessage solveRequest, ParseResult arguments)
    {
        var request = (BalancedSolveRequest)solveRequest;
        if (arguments.GetValue(maxPlansFlag) is int maxPlans)
        {
            request.MaxPlans = maxPlans;
        }
    }
}

using System.CommandLine;
using Google.Protobuf;
using Grpc.Core;
using Rumbo.Cli.Families;
using Rumbo.Cli.Terminal;
using Rumbo.Common;
using Rumbo.Formats;

namespace Rumbo.Cli.Commands;

/// <summary>
/// The command <c>rumbo validate FAMILY FILE PLAN</c>, which checks a plan against the rules of its problem.
/// </summary>
internal sealed class ValidateCommand : GatewayCommand
{
    private readonly Argument<string?> planFile = new("PLAN")
    {
        Description =
            "The plan to check: a solution or a whole answer in JSON, or a table. Use - to read standard input.",
    };

    public ValidateCommand(FamilyCommands family, StandardStreams streams)
        : base(family, streams)
    {
        if (family.SupportsVroom)
        {
            planFile.Arity = ArgumentArity.ZeroOrOne;
            planFile.Description += " For VROOM's JSON, it may be VROOM's answer. Default: the steps in VROOM's JSON.";
        }

        Add(planFile);
        if (family.PlanChoiceFlag is { } choiceFlag)
        {
            this.AddFlags(choiceFlag);
        }
    }

    protected override bool ChecksPlan => true;

    protected override string? GetPlanPath(ParseResult arguments) => arguments.GetValue(planFile);

    protected override IMessage CreateRequest(IMessage? plan, ParseResult arguments) =>
        Family
            .Validate.CreateRequest()
            .WithField(
                MessageFields.Solution,
                plan ?? throw ValidationErrors.CreateException("", "the argument PLAN is missing")
            );

    protected override async Task<(IMessage Response, int ExitStatus)> CallAsync(
        CallInvoker gateway,
        IMessage request,
        ParseResult arguments,
        CancellationToken interrupt
    )
    {
        var callOptions = new CallOptions(cancellationToken: interrupt);
        IMessage response = await gateway.AsyncUnaryCall(Family.Validate.Method, null, callOptions, request);

        Summary summary = response.GetField<Summary>(MessageFields.Summary)!;
        return (response, summary.Status == PlanStatus.InvalidPlan ? ExitStatus.NoPlan : ExitStatus.Success);
    }

    protected override IReadOnlyList<Violation> GetViolations(IMessage response) =>
        response.GetField<IReadOnlyList<Violation>>(MessageFields.Violations)!;

    protected override void WriteReport(IMessage response, PlanResult? result, Options options)
    {
        Summary summary = response.GetField<Summary>(MessageFields.Summary)!;
        SummaryReport.WriteValidation(summary, GetViolations(response), Streams.Output);
        if (result is null)
        {
            return;
        }

        Format.WriteReport(result, Streams.Output);
        if (response.GetField<IMessage>(MessageFields.ImprovedSolution) is { } improvedPlan)
        {
            Streams.Output.WriteLine();
            Streams.Output.WriteLine("A better plan:");
            Format.WriteReport(new PlanResult(result.Problem, improvedPlan), Streams.Output);
        }
    }
}

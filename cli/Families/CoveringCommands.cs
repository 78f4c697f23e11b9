using System.CommandLine;
using Google.Protobuf;
using Rumbo.Cli.Commands;
using Rumbo.Contracts;
using Rumbo.Formats.Covering;

namespace Rumbo.Cli.Families;

internal sealed class CoveringCommands()
    : FamilyCommands(new Covering.CoveringService(), "Where should a few vehicles stop, to reach most people in the time they have?")
{
    private readonly Option<int?> vehicles =
        Flag.Number<int>("--vehicles", "N", "Use this many equal vehicles, named v1, v2 and so on. Default: the file's.");
    private readonly Option<double?> maxDuration =
        Flag.Number<double>("--max-duration", "T", "The time that every vehicle has. Default: the file's.");
    private readonly Option<double?> radius = Flag.Number<double>("--radius", "R", "How far every facility reaches. Default: the file's.");
    private readonly Option<double?> speed = Flag.Speed();
    private readonly Option<Rounding?> rounding = Flag.Rounding();
    private readonly Option<int?> rounds = Flag.Number<int>("--rounds", "N", "For alns: how many rounds. Default: 2000.");

    public override string Formats => "JSON or the team orienteering format";

    public override IEnumerable<Option> ProblemFlags => [vehicles, maxDuration, radius, speed, rounding];

    public override IEnumerable<Option> MethodFlags => [rounds];

    public override IMessage ReadProblem(ReadOnlySpan<byte> utf8, ParseResult flags, Limits limits)
    {
        CoveringProblem problem = CoveringFiles.Read(utf8, limits);
        SetFleet(problem, flags.GetValue(vehicles), flags.GetValue(maxDuration), limits);
        if (flags.GetValue(radius) is double reach)
        {
            if (problem.Customers.Count > 0 && problem.Customers.All(customer => customer.Location is null))
            {
                throw Faults.Of(radius.Name, "can cover nobody, since no customer has a location");
            }
            foreach (Facility facility in problem.Facilities) facility.Radius = reach;
        }
        if (flags.GetValue(speed) is double pace) (problem.Travel ??= new Travel()).Speed = pace;
        if (flags.GetValue(rounding) is Rounding rule) (problem.Travel ??= new Travel()).Rounding = rule;
        return problem;
    }

    public override void SetMethodParameters(IMessage solveRequest, ParseResult flags)
    {
        if (flags.GetValue(rounds) is int count) ((CoveringSolveRequest)solveRequest).Alns = new AlnsParameters { Rounds = count };
    }

    public override void WritePlan(IMessage problem, IMessage solution, TextWriter text) =>
        CoveringReport.Write((CoveringProblem)problem, (CoveringSolution)solution, text);

    private void SetFleet(CoveringProblem problem, int? count, double? duration, Limits limits)
    {
        // A duration for a problem without vehicles means one.
        if ((count ?? (duration is not null && problem.Vehicles.Count == 0 ? 1 : null)) is not int wanted)
        {
            foreach (CoveringVehicle vehicle in duration is null ? [] : problem.Vehicles) vehicle.MaxDuration = duration!.Value;
            return;
        }
        Limits.Cap cap = limits.On(CoveringProblem.Descriptor.Fields[CoveringProblem.VehiclesFieldNumber])!;
        if (wanted < 0 || wanted > cap.Most)
        {
            throw Faults.Of(vehicles.Name, wanted < 0 ? $"must be 0 or more, not {wanted}" : $"{wanted} is {cap.Exceeded}");
        }
        duration ??= problem.Vehicles.Where(vehicle => vehicle.HasMaxDuration)
            .Select(vehicle => vehicle.MaxDuration).Distinct().ToArray() is [double common]
            ? common
            : throw Faults.Of(vehicles.Name, $"needs {maxDuration.Name}, since the file's vehicles do not have one duration");
        problem.Vehicles.Clear();
        problem.Vehicles.Add(CoveringFiles.Fleet(wanted, duration.Value));
    }
}

using System.CommandLine;
using Google.Protobuf;
using Rumbo.Contracts;
using Rumbo.Formats.Json;
using Rumbo.Hosting.Solving;

namespace Rumbo.Cli.Families;

/// <summary>What the commands need to know of one family: its flags, its files and how its plans read.</summary>
internal abstract class FamilyCommands(FamilyService service, string question)
{
    /// <summary>Runs in this process when no server is named.</summary>
    public FamilyService Service => service;

    public Family Family => service.Family;

    /// <summary>What it answers, for the help.</summary>
    public string Question => question;

    /// <summary>The formats of its problem files, for the help.</summary>
    public abstract string Formats { get; }

    /// <summary>Flags that change the problem.</summary>
    public virtual IEnumerable<Option> ProblemFlags => [];

    /// <summary>The parameters of its published methods.</summary>
    public virtual IEnumerable<Option> MethodFlags => [];

    public abstract IMessage ReadProblem(ReadOnlySpan<byte> utf8, ParseResult flags, Limits limits);

    public virtual IMessage ReadPlan(ReadOnlySpan<byte> utf8, IMessage problem, Limits limits) => PlanReader.Read(utf8, Family, limits);

    public virtual void SetMethodParameters(IMessage solveRequest, ParseResult flags)
    {
    }

    public abstract void WritePlan(IMessage problem, IMessage solution, TextWriter text);
}

using System.Text;
using Google.Protobuf;
using Rumbo.Common;
using Rumbo.Formats;
using Rumbo.Formats.Input;

namespace Rumbo.Tests.Formats;

/// <summary>A set of files in memory, which a test reads as a problem of one family.</summary>
/// <param name="family">The problem family.</param>
/// <param name="flags">Flags as on a command line, such as <c>--tours 2</c>. Each must have one value.</param>
internal sealed class InMemoryFiles(Family family, string flags = "")
{
    private readonly List<InputFile> files = [];

    public Limits Limits { get; init; } = Limits.Default;

    /// <summary>The notes from the last successful read, one on each line.</summary>
    public string Notes { get; private set; } = "";

    /// <summary>The context of the last read, with its warnings and its account of the columns.</summary>
    public ReadContext Context { get; private set; } = null!;

    /// <summary>The warnings from the last successful read, one on each line.</summary>
    public string Warnings { get; private set; } = "";

    public InMemoryFiles WithFile(string name, string text) => WithFile(name, Encoding.UTF8.GetBytes(text));

    public InMemoryFiles WithFile(string name, byte[] bytes)
    {
        files.Add(new InputFile(name, () => bytes, new GzipUnpacker(Limits)));
        return this;
    }

    /// <summary>Adds the family's tables from <c>examples/</c>, except any whose name is already in the set.</summary>
    public InMemoryFiles WithExampleTables()
    {
        string folder = RepositoryFiles.PathOf($"examples/tables/{family.Name}");
        string[] paths = Directory.Exists(folder) ? Directory.GetFiles(folder) : [$"{folder}.csv"];
        foreach (string path in paths)
        {
            string name = Path.GetFileName(path);
            if (!files.Exists(file => file.Name == name))
            {
                WithFile(name, File.ReadAllBytes(path));
            }
        }

        return this;
    }

    /// <summary>Reads the problem as a solve would, so a missing flag is an error.</summary>
    public T ReadProblem<T>()
        where T : IMessage
    {
        string[] words = flags.Split(' ', StringSplitOptions.RemoveEmptyEntries);
        ILookup<string, string> valuesByFlag = words.Chunk(2).ToLookup(pair => pair[0], pair => pair[1]);
        var context = new ReadContext(flag => [.. valuesByFlag[flag.Name]], Limits);

        Context = context;
        var problem = (T)FamilyFormat.ForFamily(family).ReadProblem(files, context);
        context.MissingFlags.ThrowIfAny();
        Notes = string.Join('\n', context.Notes);
        Warnings = string.Join('\n', context.Warnings);
        return problem;
    }

    /// <summary>Reads a plan for the problem that the files hold.</summary>
    public T ReadPlan<T>(string name, string text)
        where T : IMessage
    {
        IMessage problem = ReadProblem<IMessage>();
        var file = new InputFile(name, () => Encoding.UTF8.GetBytes(text), new GzipUnpacker(Limits));
        return (T)FamilyFormat.ForFamily(family).ReadPlan(file, problem, Context);
    }

    /// <summary>Asserts that reading fails, and returns the errors as lines of "path: description".</summary>
    public string ReadErrors()
    {
        InvalidInputException exception = Assert.Throws<InvalidInputException>(ReadProblem<IMessage>);
        return string.Join('\n', exception.Violations.Select(error => $"{error.Field}: {error.Description}"));
    }
}

using Google.Rpc;
using Rumbo.Common;
using Rumbo.Formats.Columns;
using Rumbo.Formats.Tables;
using Rumbo.Formats.Vroom;

namespace Rumbo.Formats.Input;

/// <summary>
/// The state that readers share while they read one problem or plan: the user's flags, the limits, the units, and the
/// errors and notes for the user.
/// </summary>
/// <param name="getFlagTexts">Returns the values that the user gave for a flag, in order.</param>
/// <param name="limits">The limits on the size of the input.</param>
internal sealed class ReadContext(Func<Flag, IReadOnlyList<string>> getFlagTexts, Limits limits)
{
    // One place is kept for the warning that says that there are more.
    private const int MaxWarnings = ValidationErrors.MaxListed - 1;

    private List<string> notes = [];
    private List<string> warnings = [];

    public Limits Limits => limits;

    /// <summary>
    /// Opens a file that a flag names, or returns null if there is none. A server keeps the default, which opens
    /// nothing, because callers must not read the server's files.
    /// </summary>
    public Func<string, InputFile?> OpenFile { get; init; } = _ => null;

    /// <summary>The errors in cells. They are collected, so that the user can correct all of them at once.</summary>
    public ValidationErrors Errors { get; } = new();

    /// <summary>The flags that a solve still needs, each with the reason. A conversion works without them.</summary>
    public ValidationErrors MissingFlags { get; } = new();

    /// <summary>Sentences that tell the user how the files were understood. Control characters are escaped.</summary>
    public IReadOnlyList<string> Notes => notes;

    /// <summary>
    /// Sentences about input that may have been misread or left out. Unlike notes, they travel with the request and
    /// appear in the summary of its answer.
    /// </summary>
    public IReadOnlyList<string> Warnings => warnings;

    /// <summary>What each column of the problem's tables was read as, and why.</summary>
    public List<TableReading> Tables { get; } = [];

    /// <summary>Records the errors in the rows of tables, with one error for each cause.</summary>
    public RowErrors RowErrors => field ??= new RowErrors(this);

    /// <summary>
    /// Whether columns called x and y hold degrees. The first table with enough places decides for the others, so that
    /// a table of one depot agrees with its stops.
    /// </summary>
    public bool? AreXAndYDegrees { get; set; }

    /// <summary>The whole input, with its steps and options, if the problem was read from VROOM's JSON.</summary>
    public VroomProblem? Vroom { get; set; }

    /// <summary>The date from whose midnight all hours count. The first table with dated times sets it.</summary>
    public string? FirstDate { get; set; }

    public UnitConverter Units => field ??= new UnitConverter(this);

    /// <summary>Returns the value of a flag, or null if the user did not give it.</summary>
    public T? GetValue<T>(Flag<T> flag) => flag.Read(getFlagTexts(flag));

    /// <summary>Returns every value that the user gave for a flag, unparsed and in order.</summary>
    public IReadOnlyList<string> GetTexts(Flag flag) => getFlagTexts(flag);

    /// <summary>
    /// Creates a context for reading a plan, to which the problem's flags do not apply. It shares this one's notes.
    /// </summary>
    public ReadContext WithoutFlags() => new(_ => [], limits) { notes = notes, warnings = warnings };

    /// <summary>Adds a note, unless it is a duplicate or there are already too many.</summary>
    public void AddNote(string sentence)
    {
        string note = MessageText.Escape(sentence);
        if (!notes.Contains(note) && notes.Count < ValidationErrors.MaxListed)
        {
            notes.Add(note);
        }
    }

    /// <summary>Adds a warning, unless it is a duplicate. It should name the place, the doubt and the remedy.</summary>
    public void AddWarning(string sentence)
    {
        string warning = MessageText.Escape(sentence);
        if (warning.Length > InputWarnings.MaxLength)
        {
            warning = string.Concat(warning[..(InputWarnings.MaxLength - 3)].EnumerateRunes()) + "...";
        }

        if (warnings.Count >= MaxWarnings)
        {
            // The warnings that are left out may be about rules.
            warning = $"{InputWarnings.UnusedRulePrefix}perhaps more. The input has too many warnings to list.";
        }

        if (!warnings.Contains(warning))
        {
            warnings.Add(warning);
        }
    }

    /// <summary>
    /// Warns that something that looks like a rule is not part of the problem. The text continues "Not used: ", and
    /// should end with the flag that would use it.
    /// </summary>
    public void AddUnusedRuleWarning(string text) => AddWarning(InputWarnings.UnusedRulePrefix + text);

    public void PrependNotes(IEnumerable<string> sentences) =>
        notes.InsertRange(0, sentences.Select(MessageText.Escape));

    /// <summary>Records an error and lets reading continue. Throws once the list of errors is full.</summary>
    /// <returns>The listed error.</returns>
    public BadRequest.Types.FieldViolation? AddError(string path, string description)
    {
        BadRequest.Types.FieldViolation? error = Errors.Add(path, description);
        if (Errors.IsFull)
        {
            Errors.ThrowIfAny();
        }

        return error;
    }
}

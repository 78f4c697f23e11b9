using System.Collections;
using Google.Protobuf;
using Google.Protobuf.Reflection;

namespace Rumbo.Common;

/// <summary>
/// Reads and writes the fields that every family's requests and responses have in common. Each family has its own
/// message types, so code that serves all families reaches these fields by name, through protobuf's reflection.
/// </summary>
internal static class MessageFields
{
    public const string Problem = "problem";
    public const string Travel = "travel";
    public const string Options = "options";
    public const string InitialSolution = "initial_solution";
    public const string Summary = "summary";
    public const string Solution = "solution";
    public const string ImprovedSolution = "improved_solution";
    public const string Progress = "progress";
    public const string Result = "result";
    public const string Feasible = "feasible";
    public const string Violations = "violations";

    /// <summary>Creates an empty message of this type.</summary>
    public static IMessage CreateMessage(this MessageDescriptor type) =>
        type.Parser.ParseFrom(ReadOnlySpan<byte>.Empty);

    /// <summary>Returns the value of a field, or null if the field is not set.</summary>
    public static T? GetField<T>(this IMessage message, string field)
        where T : class => (T?)FindAccessor(message, field).GetValue(message);

    /// <summary>
    /// Sets a field, or appends to a repeated field, and returns the same message. A null value changes nothing.
    /// </summary>
    public static IMessage WithField(this IMessage message, string field, object? value)
    {
        IFieldAccessor accessor = FindAccessor(message, field);
        if (value is null)
        {
            return message;
        }

        if (!accessor.Descriptor.IsRepeated)
        {
            accessor.SetValue(message, value);
            return message;
        }

        var list = (IList)accessor.GetValue(message);
        foreach (object item in (IEnumerable)value)
        {
            list.Add(item);
        }

        return message;
    }

    /// <summary>Creates a message of a family's stream that reports progress, and optionally a new plan.</summary>
    public static IMessage CreateProgressMessage(this Family family, V1.Progress progress, IMessage? solution)
    {
        // A family's progress message has the same field numbers as the shared one, so it can parse the same bytes.
        MessageDescriptor type = family.StreamSolve.Descriptor.OutputType.FindFieldByName(Progress).MessageType;
        IMessage familyProgress = type.Parser.ParseFrom(progress.ToByteArray()).WithField(Solution, solution);
        return family.StreamSolve.CreateResponse().WithField(Progress, familyProgress);
    }

    /// <summary>Copies everything but the plan from a family's progress message into the shared type.</summary>
    public static V1.Progress ToProgress(this IMessage familyProgress)
    {
        var progress = new V1.Progress();
        foreach (FieldDescriptor field in V1.Progress.Descriptor.Fields.InDeclarationOrder())
        {
            IFieldAccessor source = FindAccessor(familyProgress, field.Name);
            if (!field.HasPresence || source.HasValue(familyProgress))
            {
                progress.WithField(field.Name, source.GetValue(familyProgress));
            }
        }

        return progress;
    }

    private static IFieldAccessor FindAccessor(IMessage message, string field) =>
        message.Descriptor.FindFieldByName(field).Accessor;
}

using System.Collections.Concurrent;
using System.Globalization;
using Google.Protobuf.Reflection;

namespace Rumbo.Common;

/// <summary>
/// The limits on the size of a request. Most are declared on their fields in the proto files, and the rest are
/// properties here. An operator can change each one with a setting under <c>Rumbo:Limits</c>.
/// </summary>
/// <param name="findSetting">Returns the text of a setting under <c>Rumbo:Limits</c>, or null if it is not set.</param>
internal sealed class Limits(Func<string, string?> findSetting)
{
    private readonly ConcurrentDictionary<FieldDescriptor, Setting?> fieldLimits = new();

    public static Limits Default { get; } = new(_ => null);

    public Setting MessageBytes { get; } = Read(findSetting, "MessageBytes", 256 << 20);

    public Setting TimeLimitSeconds { get; } = Read(findSetting, "TimeLimitSeconds", 24 * 60 * 60);

    /// <summary>The number of pairs of a site and a point that the site could serve.</summary>
    public Setting SitingPairs { get; } = Read(findSetting, "SitingPairs", 5_000_000);

    /// <summary>The number of pairs of locations for which one request may ask the road engine.</summary>
    public Setting RoadPairs { get; } = Read(findSetting, "RoadPairs", 10_000_000);

    /// <summary>The number of cells in one input table, including blank cells.</summary>
    public Setting TableCells { get; } = Read(findSetting, "TableCells", 40_000_000);

    /// <summary>Returns the limit that the proto file declares on a field, or null if it declares none.</summary>
    public Setting? ForField(FieldDescriptor field) => fieldLimits.GetOrAdd(field, ReadFieldLimit, findSetting);

    /// <summary>
    /// Reads every limit, so that an invalid setting fails at start-up and not in some later request.
    /// </summary>
    public void CheckSettings()
    {
        foreach (Family family in Family.All)
        {
            CheckSettings(family.Solve.Descriptor.InputType);
        }

        CheckSettings(RoadRouteRequest.Descriptor);
    }

    private void CheckSettings(MessageDescriptor type)
    {
        foreach (FieldDescriptor field in type.Fields.InDeclarationOrder())
        {
            ForField(field);
            if (field.FieldType == FieldType.Message)
            {
                CheckSettings(field.MessageType);
            }
        }
    }

    private static Setting? ReadFieldLimit(FieldDescriptor field, Func<string, string?> findSetting)
    {
        var declared = field.GetOptions()?.GetExtension(LimitExtensions.Limit);
        return declared is null ? null : Read(findSetting, declared.Setting, declared.DefaultValue);
    }

    private static Setting Read(Func<string, string?> findSetting, string name, int defaultValue)
    {
        if (findSetting(name) is not { } text)
        {
            return new Setting(name, defaultValue);
        }

        if (int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out int max) && max > 0)
        {
            return new Setting(name, max);
        }

        throw new InvalidSettingException(
            $"Rumbo:Limits:{name} must be a whole number from 1 to {int.MaxValue}, not {MessageText.Quote(text)}."
        );
    }

    /// <summary>One limit, with the name of the setting that changes it.</summary>
    internal sealed record Setting(string Name, int Max)
    {
        /// <summary>The end of an error message that begins, for example, "the number of entries is".</summary>
        public string ExceededText => $"past the limit of {Max} (setting Rumbo:Limits:{Name})";

        /// <summary>Whether an error message has the <see cref="ExceededText"/> of any limit.</summary>
        public static bool IsNamedIn(string message) =>
            message.Contains("(setting Rumbo:Limits:", StringComparison.Ordinal);
    }
}

using System.Globalization;
using Google.Protobuf.Reflection;
using Rumbo.Contracts;

namespace Rumbo.Formats.Siting;

/// <summary>The indicators' weights as one word of a command line.</summary>
internal static class WeightList
{
    public const string Form = "Weights by name, as access=2,coverage=1, with 0 for the others; or all six in order";

    /// <exception cref="BadInputException">It is neither form.</exception>
    public static Indicators Read(string text, string flag)
    {
        (var weights, IList<FieldDescriptor> fields) = (new Indicators(), Indicators.Descriptor.Fields.InDeclarationOrder());
        string[][] entries = [.. text.Split(',').Select(entry => entry.Split('=', 2, StringSplitOptions.TrimEntries))];
        if (entries.Length == fields.Count && Array.TrueForAll(entries, entry => entry.Length == 1))
        {
            entries = [.. fields.Zip(entries, (field, entry) => (string[])[field.Name, entry[0]])];
        }
        HashSet<FieldDescriptor> seen = [];
        foreach (string[] entry in entries)
        {
            if (entry is not [string name, string figure]
                || Indicators.Descriptor.FindFieldByName(name.ToLowerInvariant()) is not { } field)
            {
                string names = string.Join(", ", fields.Select(it => it.Name));
                throw Faults.Of(
                    flag, $"{Words.Quote(string.Join('=', entry))} is not NAME=WEIGHT with one of {names}; nor are there six numbers");
            }
            if (!seen.Add(field)) throw Faults.Of(flag, $"has {field.Name} twice");
            if (!double.TryParse(figure, NumberStyles.Float, CultureInfo.InvariantCulture, out double weight))
            {
                throw Faults.Of(flag, $"{field.Name} must be a number, such as 2.5, not {Words.Quote(figure)}");
            }
            field.Accessor.SetValue(weights, weight);
        }
        return weights;
    }
}

using System.CommandLine;
using System.Globalization;
using System.Numerics;
using Rumbo.Contracts;

namespace Rumbo.Cli.Commands;

/// <summary>Flags that are null when absent, and that say plainly what they wanted.</summary>
internal static class Flag
{
    /// <summary>No separators: the default parser would read "1,5" as 15.</summary>
    public static Option<T?> Number<T>(string name, string placeholder, string description) where T : struct, INumber<T> => Parsed(
        name, placeholder, description, typeof(T) == typeof(double) ? "a number, such as 2.5" : "a whole number",
        text => T.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out T number) && T.IsFinite(number) ? number : (T?)null);

    public static Option<T?> Choice<T>(string name, string description, params (string Word, T Value)[] choices) where T : struct
    {
        string[] words = [.. choices.Select(choice => choice.Word)];
        return Parsed(name, string.Join('|', words), description, $"one of {string.Join(", ", words)}", text =>
            Array.IndexOf(words, text.ToLowerInvariant().Replace('_', '-')) is >= 0 and int index ? choices[index].Value : (T?)null);
    }

    public static Option<Rounding?> Rounding() => Choice(
        "--rounding",
        "How distances from coordinates are rounded. Default: the file's own rule.",
        ("none", V1.Rounding.None),
        ("nearest", V1.Rounding.Nearest),
        ("up", V1.Rounding.Up),
        ("down", V1.Rounding.Down),
        ("down-tenth", V1.Rounding.DownTenth));

    public static Option<double?> Speed() => Number<double>("--speed", "V", "Distance per unit of time. Default: the file's, or 1.");

    public static Option<string?> Text(string name, string placeholder, string description) =>
        new(name) { HelpName = placeholder, Description = description };

    private static Option<T?> Parsed<T>(string name, string placeholder, string description, string wanted, Func<string, T?> parse)
        where T : struct
    {
        var flag = new Option<T?>(name) { HelpName = placeholder, Description = description };
        flag.CustomParser = result =>
        {
            T? value = parse(result.Tokens[0].Value);
            if (value is null) result.AddError($"{name} must be {wanted}, not {Words.Quote(result.Tokens[0].Value)}");
            return value;
        };
        return flag;
    }
}

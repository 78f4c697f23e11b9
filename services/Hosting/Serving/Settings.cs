using System.Globalization;
using Microsoft.Extensions.Configuration;
using Rumbo.Contracts;

namespace Rumbo.Hosting.Serving;

/// <summary>Reads a setting, and refuses a bad one by its name.</summary>
internal static class Settings
{
    public static int Count(this IConfiguration settings, string name, int usual, int least = 1) =>
        settings[name] is not { } text ? usual
        : int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out int count) && count >= least ? count
        : throw new BadSettingException($"{name} must be a whole number, at least {least}, not {Words.Quote(text)}.");

    public static TimeSpan Seconds(this IConfiguration settings, string name, double usual) => TimeSpan.FromSeconds(
        settings[name] is not { } text ? usual
        : double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double seconds) && seconds is > 0 and <= 1e9 ? seconds
        : throw new BadSettingException($"{name} must be a number of seconds above 0, not {Words.Quote(text)}."));

    public static bool Flag(this IConfiguration settings, string name) =>
        settings[name] is { } text
        && (bool.TryParse(text, out bool isSet)
            ? isSet : throw new BadSettingException($"{name} must be true or false, not {Words.Quote(text)}."));
}

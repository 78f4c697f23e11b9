using Google.Protobuf.Collections;
using Rumbo.Common;
using Rumbo.Core.Validation;

namespace Rumbo.Balanced.Model.Checking;

/// <summary>Checks the kinds of field that customers, depots, vehicles, breaks and shipments have in common.</summary>
internal static class FieldChecks
{
    // The work of scheduling a route grows with the number of windows of its stops and breaks.
    private const int MaxWindows = 100;

    public static TimeWindow CheckTimeWindow(
        this PlaceField field,
        ValidationErrors errors,
        string name,
        Window? window
    )
    {
        (double start, double end) = field.CheckWindow(errors, window, name);
        return new TimeWindow(start, end);
    }

    /// <summary>Checks the fields <c>window</c> and <c>windows</c>, and returns at least one window.</summary>
    public static TimeWindow[] CheckTimeWindows(
        this PlaceField field,
        ValidationErrors errors,
        Window? window,
        RepeatedField<Window> windows
    )
    {
        if (windows.Count == 0)
        {
            return [field.CheckTimeWindow(errors, "window", window)];
        }

        if (window is not null)
        {
            field.AddError(errors, "windows", "cannot be given together with window");
        }

        if (windows.Count > MaxWindows)
        {
            field.AddError(errors, "windows", $"may have at most {MaxWindows} entries, not {windows.Count}");
        }

        return TimeWindow.Normalise(
            windows.Select((entry, index) => field.CheckTimeWindow(errors, $"windows[{index}]", entry))
        );
    }

    /// <summary>Checks a limit or a penalty, and returns it. It is infinite if the caller left it out.</summary>
    public static double CheckLimit(
        this PlaceField field,
        ValidationErrors errors,
        string name,
        bool isSet,
        double value
    )
    {
        if (!isSet || double.IsPositiveInfinity(value))
        {
            return double.PositiveInfinity;
        }

        field.CheckAmount(errors, name, value);
        return value;
    }

    /// <summary>
    /// Looks up an id that a field refers to. If there is no such id, this reports it and returns null.
    /// </summary>
    public static int? Resolve(
        this PlaceField field,
        ValidationErrors errors,
        string name,
        string id,
        Dictionary<string, int> numberById,
        string noun
    )
    {
        if (numberById.TryGetValue(id, out int number))
        {
            return number;
        }

        field.AddError(errors, name, id == "" ? "is required" : $"{MessageText.Quote(id)} is not the id of a {noun}");
        return null;
    }
}

using Rumbo.Common;

namespace Rumbo.Balanced.Model;

/// <summary>An interval of time that includes both of its ends. The end may be infinite.</summary>
internal readonly record struct TimeWindow(double Start, double End)
{
    /// <summary>Sorts windows by time, and merges those that overlap.</summary>
    public static TimeWindow[] Normalise(IEnumerable<TimeWindow> windows)
    {
        var merged = new List<TimeWindow>();
        foreach (TimeWindow window in windows.OrderBy(window => window.Start))
        {
            if (merged.Count > 0 && window.Start <= merged[^1].End)
            {
                merged[^1] = merged[^1] with { End = Math.Max(merged[^1].End, window.End) };
            }
            else
            {
                merged.Add(window);
            }
        }

        return [.. merged];
    }

    /// <summary>Finds the first of the sorted windows that has not closed at a time, or else the last window.</summary>
    public static TimeWindow FindNext(TimeWindow[] windows, double time, double tolerance = Feasibility.Tolerance)
    {
        int index = 0;
        while (index < windows.Length - 1 && time > windows[index].End + tolerance)
        {
            index++;
        }

        return windows[index];
    }
}

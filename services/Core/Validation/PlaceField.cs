using Rumbo.Common;

namespace Rumbo.Core.Validation;

/// <summary>One place in a request, together with its path, so that an error can say which place it is about.</summary>
/// <param name="List">
/// The JSON path of the list that holds the place, or of the place itself if it is in no list.
/// </param>
/// <param name="Position">The index in that list, or null if the place is in no list.</param>
/// <param name="Id">The caller's id for the place.</param>
/// <param name="Location">The location, or null if the caller left it out.</param>
internal readonly record struct PlaceField(string List, int? Position, string Id, Location? Location)
{
    public string Path => Position is null ? List : $"{List}[{Position}]";

    /// <summary>
    /// Wraps a required place that is in no list, such as a depot. If the place is missing, this records an error and
    /// returns an empty array.
    /// </summary>
    public static PlaceField[] Required(string path, Place? place, ValidationErrors errors)
    {
        if (place is null)
        {
            errors.Add(path, "is required");
            return [];
        }

        if (place.Id.Length == 0)
        {
            errors.Add($"{path}.id", "is required");
        }

        return [new PlaceField(path, null, place.Id, place.Location)];
    }

    /// <summary>Returns the index of each id in a list. An empty or repeated id is an error.</summary>
    public static Dictionary<string, int> IndexById(ReadOnlySpan<PlaceField> places, ValidationErrors errors)
    {
        var indices = new Dictionary<string, int>(places.Length, StringComparer.Ordinal);
        for (int index = 0; index < places.Length; index++)
        {
            PlaceField place = places[index];
            if (place.Id.Length == 0)
            {
                place.AddError(errors, "id", "is required");
            }
            else if (!indices.TryAdd(place.Id, index))
            {
                PlaceField first = places[indices[place.Id]];
                place.AddError(errors, "id", $"repeats the id of {first.Path}");
            }
        }

        return indices;
    }

    /// <summary>Records an error in one field of this place, and names the place's id in it.</summary>
    public void AddError(ValidationErrors errors, string field, string description)
    {
        string idSuffix = Id.Length == 0 ? "" : $" (id {MessageText.Quote(Id)})";
        errors.Add($"{Path}.{field}", description + idSuffix);
    }

    /// <summary>Checks that a weight, time or distance is not negative, and not so large that sums overflow.</summary>
    public void CheckAmount(ValidationErrors errors, string field, double value, bool allowInfinity = false)
    {
        bool isValid = value >= 0 && (allowInfinity || value <= TravelChecker.MaxValue);
        if (!isValid)
        {
            AddError(errors, field, $"must be a number from 0 to {TravelChecker.MaxValue}, not {value}");
        }
    }

    /// <summary>Checks a time window and returns its ends. By default it opens at 0 and never closes.</summary>
    public (double Opens, double Closes) CheckWindow(ValidationErrors errors, Window? window, string field = "window")
    {
        double opens = window?.Start ?? 0;
        double closes = window is { HasEnd: true } ? window.End : double.PositiveInfinity;
        CheckAmount(errors, $"{field}.start", opens);
        if (closes < opens)
        {
            AddError(errors, $"{field}.end", $"{closes} is before the window's start, {opens}");
        }
        else
        {
            CheckAmount(errors, $"{field}.end", closes, allowInfinity: true);
        }

        return (opens, closes);
    }
}

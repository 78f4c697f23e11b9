using System.Text.Json;

namespace Rumbo.Formats.Vroom;

/// <summary>
/// Writes an answer in VROOM's JSON. It also has the keys that VROOM calls deprecated and still writes.
/// </summary>
internal sealed class VroomWriter(Utf8JsonWriter json)
{
    public static void Write(VroomAnswer answer, Stream output)
    {
        using (var json = new Utf8JsonWriter(output))
        {
            new VroomWriter(json).WriteAnswer(answer);
        }

        output.Write("\n"u8);
    }

    private void WriteAnswer(VroomAnswer answer)
    {
        json.WriteStartObject();
        json.WriteNumber("code", 0);
        WriteSummary(answer);
        WriteObjects("unassigned", answer.Unassigned, WriteUnassigned);
        WriteObjects("routes", answer.Routes, WriteRoute);
        if (answer.Warnings.Count > 0)
        {
            WriteList("warnings", answer.Warnings, warning => json.WriteStringValue(warning));
        }

        json.WriteEndObject();
    }

    private void WriteSummary(VroomAnswer answer)
    {
        json.WriteStartObject("summary");
        json.WriteNumber("routes", answer.Routes.Count);
        json.WriteNumber("unassigned", answer.Unassigned.Count);
        WriteTotals(answer.Routes, answer.AmountLength, answer.HasDistances);

        json.WriteStartObject("computing_times");
        json.WriteNumber("loading", (long)answer.LoadingTime.TotalMilliseconds);
        json.WriteNumber("solving", (long)answer.SolvingTime.TotalMilliseconds);
        json.WriteNumber("routing", (long)answer.RoutingTime.TotalMilliseconds);
        json.WriteEndObject();
        json.WriteEndObject();
    }

    /// <summary>Writes the figures that a route and the summary have in common.</summary>
    private void WriteTotals(IReadOnlyList<VroomRoute> routes, int amountLength, bool hasDistances)
    {
        WriteNumber("cost", routes.Sum(route => route.Cost));
        WriteAmount("delivery", AddUp(route => route.Delivery));
        WriteAmount("amount", AddUp(route => route.Delivery));
        WriteAmount("pickup", AddUp(route => route.Pickup));
        WriteNumber("setup", routes.Sum(route => route.Setup));
        WriteNumber("service", routes.Sum(route => route.Service));
        WriteNumber("duration", routes.Sum(route => route.Duration));
        WriteNumber("waiting_time", routes.Sum(route => route.WaitingTime));
        WriteNumber("priority", routes.Sum(route => route.Priority));
        WriteNumber("distance", hasDistances ? routes.Sum(route => route.Distance) : null);
        WriteViolations(VroomViolations.Merge(routes.SelectMany(route => route.Violations)));

        double[] AddUp(Func<VroomRoute, double[]> getAmount) =>
            [.. Enumerable.Range(0, amountLength).Select(kind => routes.Sum(route => getAmount(route)[kind]))];
    }

    private void WriteUnassigned(UnassignedTask task)
    {
        json.WriteNumber("id", task.Id);
        json.WriteString("type", task.Type);
        WriteText("description", task.Description);
        WritePlace(task.Place);
        WriteObjects("reasons", task.Reasons, reason =>
        {
            json.WriteString("rule", reason.Rule);
            json.WriteString("message", reason.Message);
        });
    }

    private void WriteRoute(VroomRoute route)
    {
        json.WriteNumber("vehicle", route.Vehicle);
        WriteText("description", route.Description);
        WriteTotals([route], route.Delivery.Length, route.Distance is not null);
        WriteObjects("steps", route.Steps, WriteStep);
        WriteText("geometry", route.Geometry);
    }

    private void WriteStep(VroomStep step)
    {
        json.WriteString("type", step.Type);
        WriteText("description", step.Description);
        WritePlace(step.Place);
        if (step.Id is ulong id)
        {
            json.WriteNumber("id", id);
            if (step.Type != StepTypes.Break)
            {
                json.WriteNumber("job", id);
            }
        }

        WriteNumber("setup", step.Setup);
        WriteNumber("service", step.Service);
        WriteNumber("waiting_time", step.WaitingTime);
        WriteAmount("load", step.Load);
        WriteNumber("arrival", step.Arrival);
        WriteNumber("duration", step.Duration);
        WriteNumber("distance", step.Distance);
        WriteViolations(step.Violations);
    }

    private void WritePlace(VroomPlace? place)
    {
        if (place?.Coordinates is LonLat point)
        {
            WriteList("location", [point.Longitude, point.Latitude], json.WriteNumberValue);
        }

        WriteNumber("location_index", place?.Index);
    }

    private void WriteViolations(IEnumerable<VroomViolation> violations) =>
        WriteObjects("violations", violations, violation =>
        {
            json.WriteString("cause", violation.Cause);
            WriteNumber("duration", violation.Duration);
        });

    private void WriteAmount(string key, double[] amount)
    {
        if (amount.Length > 0)
        {
            WriteList(key, amount, WriteNumberValue);
        }
    }

    private void WriteText(string key, string? text)
    {
        if (!string.IsNullOrEmpty(text))
        {
            json.WriteString(key, text);
        }
    }

    private void WriteNumber(string key, double? number)
    {
        if (number is double value)
        {
            json.WritePropertyName(key);
            WriteNumberValue(value);
        }
    }

    /// <summary>A large whole number must not get an exponent, because clients read it as an integer.</summary>
    private void WriteNumberValue(double value)
    {
        if (double.IsInteger(value) && Math.Abs(value) < long.MaxValue)
        {
            json.WriteNumberValue((long)value);
        }
        else
        {
            json.WriteNumberValue(value);
        }
    }

    private void WriteObjects<T>(string key, IEnumerable<T> items, Action<T> writeProperties) =>
        WriteList(key, items, item =>
        {
            json.WriteStartObject();
            writeProperties(item);
            json.WriteEndObject();
        });

    private void WriteList<T>(string key, IEnumerable<T> items, Action<T> writeItem)
    {
        json.WriteStartArray(key);
        foreach (T item in items)
        {
            writeItem(item);
        }

        json.WriteEndArray();
    }
}

using Rumbo.Common;

namespace Rumbo.Balanced.Model.Evaluating;

/// <summary>
/// Follows a vehicle from its departure to its end by a given schedule. It writes the route's times, totals and cost
/// into a message, and reports each window and limit that the route breaks. After a late arrival it carries on at once.
/// </summary>
/// <param name="problem">The problem.</param>
/// <param name="itinerary">The legs of the route.</param>
/// <param name="schedule">The departure and the breaks.</param>
/// <param name="violations">Receives the broken rules.</param>
/// <param name="includesDetails">Whether the message is for a caller, and so needs ids, visits and loads.</param>
internal sealed class RouteSimulation(
    CheckedProblem problem,
    Itinerary itinerary,
    Schedule schedule,
    RouteViolations violations,
    bool includesDetails
)
{
    private readonly CheckedVehicle vehicle = itinerary.Vehicle;
    private readonly BalancedRoute route = new() { Departure = schedule.Departure };
    private double time = schedule.Departure;
    private double customerTime;
    private int servedCount;
    private int breakCount;

    public BalancedRoute Run()
    {
        CheckDeparture();
        for (int index = 0; index < itinerary.Legs.Length; index++)
        {
            Drive(index);
            if (index < itinerary.Legs.Length - 1)
            {
                Work(index);
            }
        }

        route.EndTime = time;
        route.Duration = time - schedule.Departure;
        CheckEnd();
        CheckMissedBreaks();
        CheckLimit(RuleNames.MaxDuration, "lasts", route.Duration, "maxDuration", vehicle.MaxDuration);
        CheckLimit(RuleNames.MaxDistance, "has a length of", route.Distance, "maxDistance", vehicle.MaxDistance);
        CheckLimit(RuleNames.MaxTravelTime, "drives for", route.TravelTime, "maxTravelTime", vehicle.MaxTravelTime);
        AddCost();
        return route;
    }

    /// <summary>After a missing road all figures are infinite, and that is not reported again.</summary>
    private static bool Exceeds(double value, double limit) =>
        value > limit + Feasibility.Tolerance && double.IsFinite(value);

    /// <summary>Avoids the NaN that a rate of 0 would make of an infinite amount.</summary>
    private static double Price(double rate, double amount) => rate == 0 ? 0 : rate * amount;

    private void CheckDeparture()
    {
        double departure = schedule.Departure;
        double earliest = itinerary.EarliestDeparture;
        double closingTime = vehicle.DepartureWindow.End;
        if (Exceeds(earliest, departure))
        {
            string predicate = $"leaves at {departure:G10}, but cannot leave before {earliest:G10}";
            violations.Add(RuleNames.Departure, earliest - departure, predicate, vehicle.Id);
        }
        else if (Exceeds(departure, closingTime))
        {
            string id = problem.GetId(vehicle.StartDepot);
            string predicate = $"leaves {MessageText.Quote(id)} at {departure:G10}, but it closes at {closingTime}";
            violations.Add(RuleNames.Departure, departure - closingTime, predicate, id);
        }
    }

    /// <summary>
    /// Drives one leg, with the breaks that fall on it. Until a break can start, the vehicle drives on.
    /// </summary>
    private void Drive(int index)
    {
        Leg leg = itinerary.Legs[index];
        if (double.IsInfinity(leg.Distance + leg.TravelTime))
        {
            string from = problem.GetId(leg.From);
            string to = problem.GetId(leg.To);
            string predicate =
                $"goes from {MessageText.Quote(from)} to {MessageText.Quote(to)}, where there is no road";
            violations.Add(RuleNames.NoRoad, 1, predicate, from, to);
        }

        double drivenTime = 0;
        while (breakCount < schedule.Breaks.Length && schedule.Breaks[breakCount].Leg == index)
        {
            CheckedBreak driverBreak = vehicle.Breaks[schedule.Breaks[breakCount].Break];
            TimeWindow window = TimeWindow.FindNext(driverBreak.Windows, time);
            double timeUntilOpen = Math.Max(0, window.Start - time);
            double drivingTime = Math.Min(timeUntilOpen, leg.TravelTime - drivenTime);
            drivenTime += drivingTime;
            time = Math.Max(time, window.Start);
            TakeBreak(driverBreak, index, drivenTime, wait: timeUntilOpen - drivingTime);
        }

        time += leg.TravelTime - drivenTime;
        route.Distance += leg.Distance;
        route.TravelTime += leg.TravelTime;
        route.WorkingTime += leg.TravelTime;
    }

    private void TakeBreak(CheckedBreak driverBreak, int leg, double drivenTime, double wait)
    {
        if (Exceeds(time, driverBreak.LatestStart))
        {
            string predicate =
                $"starts the break {MessageText.Quote(driverBreak.Id)} at {time:G10}, "
                + $"but its window ends at {driverBreak.LatestStart}";
            violations.Add(RuleNames.Break, time - driverBreak.LatestStart, predicate, driverBreak.Id);
        }

        if (driverBreak.MaxLoads is { } maxLoads && itinerary.Loads.FindExcess(leg, maxLoads) is int kind)
        {
            string predicate =
                $"carries {itinerary.Loads.Describe(leg, kind)} during the break {MessageText.Quote(driverBreak.Id)}, "
                + $"but the limit is {maxLoads[kind]}";
            violations.Add(RuleNames.BreakLoad, itinerary.Loads[leg][kind] - maxLoads[kind], predicate, driverBreak.Id);
        }

        route.Breaks.Add(
            new TakenBreak
            {
                Id = driverBreak.Id,
                After = servedCount,
                Start = time,
                End = time + driverBreak.Duration,
                TravelTime = drivenTime,
                Wait = wait,
            }
        );
        route.Wait += wait;
        time += driverBreak.Duration;
        breakCount++;
    }

    /// <summary>Serves the customer, or reloads at the depot, to which a leg has led.</summary>
    private void Work(int index)
    {
        Leg leg = itinerary.Legs[index];
        bool isCustomer = problem.IsCustomer(leg.To);
        double arrival = time;
        TimeWindow window = TimeWindow.FindNext(leg.Windows, arrival);
        CheckArrival(isCustomer ? RuleNames.Window : RuleNames.DepotWindow, leg, window.End);

        double opening = Math.Max(window.Start, leg.ReleaseTime);
        double wait = Math.Max(0, opening - arrival);
        double start = Math.Max(arrival, opening);
        double workTime = leg.SetupTime + leg.ServiceTime;
        time = start + workTime;
        route.Wait += wait;
        route.WorkingTime += workTime;
        if (isCustomer)
        {
            customerTime += workTime;
            servedCount++;
        }

        if (includesDetails && isCustomer)
        {
            AddVisit(index, arrival, wait, start);
        }
        else if (includesDetails)
        {
            AddReload(index, arrival, wait, start);
        }
    }

    private void AddVisit(int index, double arrival, double wait, double start)
    {
        Leg leg = itinerary.Legs[index];
        var visit = new Visit
        {
            Customer = problem.GetId(leg.To),
            Arrival = arrival,
            Wait = wait,
            Start = start,
            Departure = time,
            SetupTime = leg.SetupTime,
            Distance = leg.Distance,
            TravelTime = leg.TravelTime,
        };
        visit.Load = itinerary.Loads.CopyTo(index + 1, visit.Loads);
        route.Visits.Add(visit);
        route.Customers.Add(visit.Customer);

        double[] demands = problem.Customers[leg.To].Demands;
        route.Load += demands[0];
        for (int kind = 1; kind < demands.Length; kind++)
        {
            string name = problem.LoadKinds[kind];
            route.Loads[name] = route.Loads.GetValueOrDefault(name) + demands[kind];
        }
    }

    private void AddReload(int index, double arrival, double wait, double start)
    {
        Leg leg = itinerary.Legs[index];
        var reload = new Reload
        {
            After = servedCount,
            Depot = problem.GetId(leg.To),
            Arrival = arrival,
            Wait = wait,
            Start = start,
            Departure = time,
            Distance = leg.Distance,
            TravelTime = leg.TravelTime,
        };
        reload.Load = itinerary.Loads.CopyTo(index + 1, reload.Loads);
        route.Reloads.Add(reload);
    }

    private void CheckArrival(string rule, in Leg leg, double windowEnd)
    {
        if (Exceeds(time, windowEnd) && double.IsFinite(leg.Distance))
        {
            string id = problem.GetId(leg.To);
            string predicate = $"reaches {MessageText.Quote(id)} at {time:G10}, but its window ends at {windowEnd}";
            violations.Add(rule, time - windowEnd, predicate, id);
        }
    }

    private void CheckEnd()
    {
        if (!vehicle.IsOpenEnded)
        {
            CheckArrival(RuleNames.DepotWindow, itinerary.Legs[^1], problem.GetDepot(vehicle.EndDepot).Window.End);
        }

        if (Exceeds(time, vehicle.Shift.End))
        {
            string predicate = $"ends at {time:G10}, but its shift ends at {vehicle.Shift.End}";
            violations.Add(RuleNames.Shift, time - vehicle.Shift.End, predicate, vehicle.Id);
        }
    }

    private void CheckMissedBreaks()
    {
        foreach (CheckedBreak driverBreak in vehicle.Breaks)
        {
            double latestStart = driverBreak.LatestStart;
            bool isUnderWay = Exceeds(time, latestStart) && Exceeds(latestStart, schedule.Departure);
            bool isTaken = route.Breaks.Any(taken => taken.Id == driverBreak.Id);
            if ((isUnderWay || driverBreak.IsRequired) && !isTaken)
            {
                string predicate = $"does not take the break {MessageText.Quote(driverBreak.Id)}";
                violations.Add(RuleNames.MissedBreak, 1, predicate, driverBreak.Id);
            }
        }
    }

    private void CheckLimit(string rule, string verb, double value, string field, double limit)
    {
        if (Exceeds(value, limit))
        {
            violations.Add(rule, value - limit, $"{verb} {value:G10}, but {field} is {limit}", vehicle.Id);
        }
    }

    private void AddCost()
    {
        var parts = new CostParts
        {
            Fixed = vehicle.FixedCost,
            Distance = Price(vehicle.DistanceCost, route.Distance),
            Duration = Price(vehicle.DurationCost, route.Duration),
            TravelTime = Price(vehicle.TravelTimeCost, route.TravelTime),
            ServiceTime = Price(vehicle.ServiceTimeCost, customerTime),
        };
        route.Cost = parts.Fixed + parts.Distance + parts.Duration + parts.TravelTime + parts.ServiceTime;
        route.CostParts = problem.HasCosts ? parts : null;
    }
}

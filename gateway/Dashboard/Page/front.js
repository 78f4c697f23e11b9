// Puts the plans of a Pareto front into words.
import { formatNumber } from './dom.js';

/** @import {FrontPlan} from './gateway.js' */

const MAX_UNSERVED_LISTED = 100;

/**
 * Returns a plan's cost. If it has no parts, it is the distance, which is all that an earlier version stored.
 * @param {FrontPlan} plan
 */
export function getCost(plan) {
  return (plan.costParts ? plan.cost : plan.distance) ?? 0;
}

/**
 * Returns a plan's figures. Penalties may be far larger than the cost of the routes, so the two are shown apart.
 * @param {FrontPlan} plan
 */
export function describePlan(plan) {
  const figures = [`distance ${formatNumber(plan.distance ?? 0)}`, `imbalance ${formatNumber(plan.imbalance ?? 0)}`];
  if (plan.costParts) {
    const routeCost = (plan.routes ?? []).reduce((sum, route) => sum + (route.cost ?? 0), 0);
    const penalties = plan.costParts.penalties ? ` + ${formatNumber(plan.costParts.penalties)} in penalties` : '';
    figures.unshift(`cost ${formatNumber(routeCost)}${penalties}`);
  }
  if (plan.unserved) {
    figures.push(`${plan.unserved.length} unserved`);
  }
  return figures.join(', ');
}

/**
 * Returns a line for each of the first customers that a plan leaves out, with the reasons.
 * @param {FrontPlan} plan
 */
export function describeUnserved({ unserved = [] }) {
  const lines = unserved.slice(0, MAX_UNSERVED_LISTED).map(({ customer = '', reasons = [] }) => {
    const messages = reasons.map((reason) => reason.message).join(' ');
    return messages ? `${customer}: ${messages}` : customer;
  });
  if (unserved.length > MAX_UNSERVED_LISTED) {
    lines.push(`The JSON download lists the other ${unserved.length - MAX_UNSERVED_LISTED}.`);
  }
  return lines;
}
